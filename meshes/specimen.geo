// An L of three cubes. Mesh it with: gmsh -3 specimen.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 150, 150, 150};
Box(2) = {150, 0, 0, 150, 150, 150};
Box(3) = {0, 150, 0, 150, 150, 150};
Coherence;
Transfinite Curve{:} = 2;
Transfinite Surface{:};
Recombine Surface{:};
Transfinite Volume{:};

Physical Volume("specimen") = {1:3};
Physical Surface("right") = Surface In BoundingBox{299, -1, -1, 301, 151, 151};
Physical Surface("top") = Surface In BoundingBox{-1, 299, -1, 151, 301, 151};
