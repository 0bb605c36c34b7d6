// A unit cube in two layers of tetrahedra, whose opposite faces do not match. Mesh it with: gmsh -3 layers.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 0.4};
Box(2) = {0, 0, 0.4, 1, 1, 0.6};
Coherence;
MeshSize{:} = 2;
MeshSize{2} = 0.4;

Physical Volume("lower") = {1};
Physical Volume("upper") = {2};
Physical Surface("base") = Surface In BoundingBox{-1, -1, -0.1, 2, 2, 0.1};
Physical Surface("joint") = Surface In BoundingBox{-1, -1, 0.3, 2, 2, 0.5};
