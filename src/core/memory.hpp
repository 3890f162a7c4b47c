// How much memory a run may use.
#pragma once

namespace halopde {

/// The bytes that the processes of this node can still take: the least of what the system has available
/// and what this process's control group (a container, a Slurm job) allows.
double node_memory_bytes();

/// The bytes that this process may map (ulimit -v), or infinity.
double process_memory_bytes();

}  // namespace halopde
