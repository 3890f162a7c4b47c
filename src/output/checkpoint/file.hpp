// One checkpoint: a model's state, the run's ledger and the problem's identity, each under a checksum.
#pragma once

#include <filesystem>
#include <stdexcept>

#include "output/checkpoint/identity.hpp"
#include "output/ledger.hpp"
#include "run/observer.hpp"

namespace halopde {

/// Thrown on all ranks.
class DamagedCheckpoint : public std::runtime_error {
 public:
  DamagedCheckpoint(const std::string& cause, bool after_reading_fields)
      : std::runtime_error(cause), spoilt_the_state(after_reading_fields) {}
  bool spoilt_the_state;
};

// Both are collective. Only rank 0 needs the identity.

void write_checkpoint(const std::filesystem::path& path, const Run& run, const Ledger& ledger,
                      const Identity& identity);

/// Overwrites the model's state, and leaves it to the caller to resume. Refuses a checkpoint of another
/// problem, or of a later format.
Ledger read_checkpoint(const std::filesystem::path& path, const Run& run, const Identity& identity);

}  // namespace halopde
