halopde_layer(case COLD FOLDERS . data equations USES hdf5 diffusion conservation wave maxwell flow models grid
              LIBRARIES tomlplusplus::tomlplusplus PkgConfig::stb HDF5::HDF5)
