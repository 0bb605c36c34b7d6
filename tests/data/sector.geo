// A sector of a ring in hexahedra and prisms. Mesh it with: gmsh -3 -order 2 sector.geo
Point(1)={1,0,0,.6};
Point(2)={2,0,0,.6};
Point(3)={2,1,0,.6};
Point(4)={1,1,0,.6};
Point(5)={3,.3,0,.6};
Line(1)={1,2};
Line(2)={2,3};
Line(3)={3,4};
Line(4)={4,1};
Line(5)={2,5};
Line(6)={5,3};
Curve Loop(1)={1:4};
Plane Surface(1)={1};
Curve Loop(2)={5,6,-2};
Plane Surface(2)={2};
Recombine Surface{1};
Extrude{{0,1,0},{0,0,0},1}{Surface{1,2};
Layers{2};
Recombine;}
