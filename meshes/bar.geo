// A round bar of unit radius, as a prism of 24 sides with the circle's area. Mesh it with: gmsh -3 bar.geo
sides = 24;
corner = Sqrt(2 * Pi / (sides * Sin(2 * Pi / sides)));
For i In {1:sides}
  Point(i) = {corner * Cos(2 * Pi * i / sides), corner * Sin(2 * Pi * i / sides), -3};
EndFor
For i In {1:sides}
  Line(i) = {i, i % sides + 1};
EndFor
Curve Loop(1) = {1:sides};
Plane Surface(1) = {1};
Transfinite Curve{:} = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMin = 2;
far[] = Extrude {0, 0, 6} { Surface{1}; Layers{{1, 1, 1}, {0.375, 0.625, 1}}; Recombine; };

Physical Volume("bar") = {far[1]};
Physical Surface("ends") = {1, far[0]};
