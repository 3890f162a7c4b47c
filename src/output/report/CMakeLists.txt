halopde_layer(report COLD FOLDERS . USES output LIBRARIES nlohmann_json::nlohmann_json PkgConfig::stb)
