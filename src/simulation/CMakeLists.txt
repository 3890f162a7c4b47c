halopde_layer(simulation COLD FOLDERS . USES insitu report output run)
target_compile_definitions(halopde_simulation PRIVATE HALOPDE_VERSION="${PROJECT_VERSION}"
  HALOPDE_PETSC_VERSION="${PETSc_VERSION}" HALOPDE_HDF5_VERSION="${HDF5_VERSION}")
