halopde_layer(transform FOLDERS . USES grid LIBRARIES PkgConfig::FFTW)
