halopde_layer(linear FOLDERS . multigrid petsc USES grid LIBRARIES PkgConfig::PETSc)
# A solve need not give the same bits everywhere, so its kernels may fuse products with sums.
set_source_files_properties(multigrid/level.cpp multigrid/transfer.cpp star_residual.cpp PROPERTIES
  COMPILE_OPTIONS -ffp-contract=fast SKIP_UNITY_BUILD_INCLUSION ON)
