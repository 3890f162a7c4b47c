halopde_suite(studies LIBRARIES halopde_studies nlohmann_json::nlohmann_json)
