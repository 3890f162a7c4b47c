halopde_layer(insitu COLD FOLDERS . USES run LIBRARIES ${CMAKE_DL_LIBS})
