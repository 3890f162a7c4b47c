halopde_layer(studies COLD FOLDERS . scale USES simulation LIBRARIES nlohmann_json::nlohmann_json PkgConfig::GMP)
