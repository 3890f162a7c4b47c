halopde_suite(output LIBRARIES HDF5::HDF5 ${HDF5_HL_LIBRARIES} nlohmann_json::nlohmann_json)
