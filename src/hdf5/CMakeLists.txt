halopde_layer(hdf5 COLD FOLDERS . USES core LIBRARIES HDF5::HDF5)
