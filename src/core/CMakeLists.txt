halopde_layer(core FOLDERS .)
