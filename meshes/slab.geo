// An 8 m by 5 m slab with a round opening. Mesh it with: gmsh -2 slab.geo
Point(1) = {0, 0, 0, 1.5};
Point(2) = {8, 0, 0, 1.5};
Point(3) = {8, 5, 0, 1.5};
Point(4) = {0, 5, 0, 1.5};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

Point(5) = {5.5, 2.5, 0};
Point(6) = {6.3, 2.5, 0, 0.25};
Point(7) = {5.5, 3.3, 0, 0.25};
Point(8) = {4.7, 2.5, 0, 0.25};
Point(9) = {5.5, 1.7, 0, 0.25};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 8};
Circle(7) = {8, 5, 9};
Circle(8) = {9, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

Physical Curve("walls") = {1, 2, 3};
Physical Curve("core") = {4};
Physical Curve("opening") = {5:8};
Physical Surface("slab") = {1};

// Second order keeps the opening round.
Mesh.ElementOrder = 2;
