halopde_layer(run FOLDERS . USES case)
