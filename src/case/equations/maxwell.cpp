#include "case/equation_reader.hpp"

namespace halopde {

std::vector<EquationType> maxwell_equations() { return {}; }

}  // namespace halopde
