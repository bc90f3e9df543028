"""What both solvers do on a mesh that is no field computation: drives, material laws, Newton steps and outputs."""
