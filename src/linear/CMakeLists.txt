halopde_layer(linear FOLDERS . multigrid USES grid transform LIBRARIES PkgConfig::PETSc)
