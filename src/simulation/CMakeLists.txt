halopde_layer(simulation COLD FOLDERS . USES insitu report output run)
