halopde_layer(output COLD FOLDERS . USES run
              LIBRARIES HDF5::HDF5 ${HDF5_HL_LIBRARIES} nlohmann_json::nlohmann_json)
add_subdirectory(report)
