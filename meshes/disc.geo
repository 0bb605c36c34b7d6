// A disc of radius 1 around a hub of radius 0.4. Mesh it with: gmsh -2 disc.geo
// The hub has triangles that run clockwise, and the ring has quadrilaterals.
Point(1) = {0, 0, 0, 0.3};
For k In {0:3}
  Point(10 + k) = {0.4 * Cos(k * Pi / 2), 0.4 * Sin(k * Pi / 2), 0, 0.16};
  Point(20 + k) = {Cos(k * Pi / 2), Sin(k * Pi / 2), 0, 0.28};
EndFor
For k In {0:3}
  Circle(10 + k) = {10 + k, 1, 10 + (k + 1) % 4};
  Circle(20 + k) = {20 + k, 1, 20 + (k + 1) % 4};
EndFor
Curve Loop(1) = {10:13};
Curve Loop(2) = {20:23};
Curve Loop(3) = {-13, -12, -11, -10};
Plane Surface(1) = {3};
Plane Surface(2) = {2, 1};
Point{1} In Surface{1};
Recombine Surface{2};

Physical Point("centre") = {1};
Physical Curve("joint") = {10:13};
Physical Curve("rim") = {20:23};
Physical Surface("hub") = {1};
Physical Surface("whole plate") = {1, 2};

Mesh.ElementOrder = 2;
