halopde_layer(output COLD FOLDERS . checkpoint USES run
              LIBRARIES HDF5::HDF5 ${HDF5_HL_LIBRARIES} nlohmann_json::nlohmann_json)
target_compile_definitions(halopde_output PRIVATE HALOPDE_VERSION="${PROJECT_VERSION}")
add_subdirectory(report)
