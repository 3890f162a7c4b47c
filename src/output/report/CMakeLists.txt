halopde_layer(report COLD FOLDERS . USES output LIBRARIES nlohmann_json::nlohmann_json HDF5::HDF5)
file(GLOB page_files CONFIGURE_DEPENDS page/*)
halopde_embed(halopde_report report_page_files ${page_files})
