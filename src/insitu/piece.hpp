// Copies a rank's part of the output fields into the form that an in-situ backend takes.
#pragma once

#include "insitu/backend.hpp"
#include "run/observer.hpp"

namespace halopde::insitu {

/// This rank's cells of the stated domain: none, if its piece lies wholly in an absorbing layer.
Box stated_cells(const Domain& domain);

/// Each output field, each derived one, and then each vector. Collective.
Piece piece_of(const Run& run);

}  // namespace halopde::insitu
