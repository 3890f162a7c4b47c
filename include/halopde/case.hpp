// A case: the TOML text that says what to solve, with any keys replaced.
#pragma once

#include <mpi.h>

#include <filesystem>
#include <initializer_list>
#include <string>
#include <vector>

#include "halopde/error.hpp"

namespace halopde {

/// Nothing is checked until a run or a Simulation takes it.
struct Case {
  std::string text{};
  /// For messages. Data files are relative to its folder.
  std::filesystem::path path = "case.toml";
  /// "KEY=VALUE", as --set takes them; later ones win.
  std::vector<std::string> settings{};
  /// Options for PETSc, as after "--".
  std::vector<std::string> petsc_words{};

  /// Rank 0 reads the file and shares its text. Collective.
  static Case load(const std::filesystem::path& path, MPI_Comm ranks);

  /// Replaces a dotted key by a TOML value. One that is not TOML, such as a formula, is a string.
  Case& set(const std::string& key, const std::string& value);
  Case& set(const std::string& key, double value);
  Case& set(const std::string& key, std::initializer_list<double> values);
};

}  // namespace halopde
