"""Reading a URDF or xacro file, and its meshes, into the plain data that a lesson stores."""
