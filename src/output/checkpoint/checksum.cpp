// Each value is mixed with its place by a bijection, so a change of any one value changes the sum.
#include "output/checkpoint/checksum.hpp"

#include <algorithm>
#include <bit>

namespace halopde {
namespace {

constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;  // 2^64 / 1.618..., and odd

constexpr std::uint64_t mixed(std::uint64_t bits) {
  bits = (bits ^ (bits >> 32)) * golden_ratio;
  return bits ^ (bits >> 29);
}

}  // namespace

std::uint64_t checksum_of(const Field& field, const Communicator& ranks) {
  const Box& owned = field.owned();
  std::uint64_t total = 0;
  for_each_row(owned, [&](Int j, Int k) {
    std::uint64_t key =
        static_cast<std::uint64_t>(field.whole().offset({owned.lower[0], j, k})) * golden_ratio;
    std::uint64_t sum = 0;
    for (const double value : field.row(owned, j, k)) {
      key += golden_ratio;
      sum += mixed(std::bit_cast<std::uint64_t>(value) + key);
    }
    total += sum;
  });
  // In halves, which cannot overflow as they are summed.
  std::array halves{static_cast<std::int64_t>(total >> 32), static_cast<std::int64_t>(total & 0xffffffff)};
  ranks.sum_each(halves);
  return (static_cast<std::uint64_t>(halves[0]) << 32) + static_cast<std::uint64_t>(halves[1]);
}

std::uint64_t checksum_of(std::string_view bytes, std::uint64_t so_far) {
  for (; !bytes.empty(); bytes.remove_prefix(std::min<std::size_t>(8, bytes.size()))) {
    std::uint64_t word = 1;
    for (const char byte : bytes.substr(0, 8)) word = word << 8 | static_cast<unsigned char>(byte);
    so_far = mixed(so_far + word + golden_ratio);
  }
  return so_far;
}

}  // namespace halopde
