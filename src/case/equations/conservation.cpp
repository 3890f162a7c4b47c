#include "case/equation_reader.hpp"

namespace halopde {

std::vector<EquationType> conservation_equations() { return {}; }

}  // namespace halopde
