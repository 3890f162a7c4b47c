// A case, shared among ranks, with its model started and a driver ready. It writes nothing.
#pragma once

#include <memory>
#include <string>

#include "run/driver.hpp"

namespace halopde {

/// Refuses a case that, split so, needs more memory than some node has at hand. Collective.
void refuse_unless_memory_suffices(const CheckedCase& checked, const RankCounts& counts,
                                   const Communicator& ranks);

/// All members are collective.
class Solution {
 public:
  using Partitioner = std::function<Partition(const Grid&)>;

  /// Throws every input error that the case holds. Without a `partitioner` the pieces are even.
  Solution(const Case& source, const Communicator& ranks, const Partitioner& partitioner = {});
  Solution(const Solution&) = delete;
  Solution& operator=(const Solution&) = delete;

  const CheckedCase& checked() const { return checked_; }
  const Domain& domain() const { return domain_; }
  Model& model() { return *model_; }
  Driver& driver() { return driver_; }
  Run run() { return {checked_, domain_, *model_}; }
  /// An output field, or a derived one, at the present time.
  const Field& field(const std::string& name);

 private:
  CheckedCase checked_;
  Domain domain_;
  std::unique_ptr<Model> model_;
  Driver driver_;
};

}  // namespace halopde
