// A quarter each of two cylinders of radius 50 that touch at the origin. Mesh it with: gmsh -2 cylinders.geo
// Each has its own point there, so that they share no node.
Geometry.AutoCoherence = 0;
For k In {0:1}
  side = 1 - 2 * k;
  Point(10 * k + 1) = {0, 0, 0, 8 + 3 * k};
  Point(10 * k + 2) = {50, 50 * side, 0, 30};
  Point(10 * k + 3) = {0, 50 * side, 0, 30};
  Circle(10 * k + 1) = {10 * k + 1, 10 * k + 3, 10 * k + 2};
  Line(10 * k + 2) = {10 * k + 2, 10 * k + 3};
  Line(10 * k + 3) = {10 * k + 3, 10 * k + 1};
  Curve Loop(k + 1) = {10 * k + 1:10 * k + 3};
  Plane Surface(k + 1) = {k + 1};
EndFor

Physical Curve("upper face") = {1};
Physical Curve("lower face") = {11};
Physical Surface("cylinders") = {1, 2};

Mesh.ElementOrder = 2;
