// Describes snapshots in the XDMF layouts that ParaView's readers place rightly.
#include "output/xdmf.hpp"

#include <fmt/format.h>

#include "output/markup.hpp"

namespace halopde {
namespace {

/// XDMF has no 1D mesh and misplaces its uniform 2D one, so every mesh has three axes.
class XdmfMesh {
 public:
  explicit XdmfMesh(const Problem& problem)
      : grid_(problem.grid()), at_nodes_(problem.staggering()[0] == Location::node) {}

  std::string topology() const {
    return fmt::format(R"(<Topology TopologyType="{}" Dimensions="{} {} {}"/>)",
                       grid_.is_stretched() ? "3DRectMesh" : "3DCoRectMesh", nodes(2), nodes(1), nodes(0));
  }

  std::string geometry() const {
    if (grid_.is_stretched()) {
      return fmt::format(R"(<Geometry GeometryType="VXVYVZ">{}{}{}</Geometry>)", numbers(positions(0)),
                         numbers(positions(1)), numbers(positions(2)));
    }
    return fmt::format(R"(<Geometry GeometryType="ORIGIN_DXDYDZ">{}{}</Geometry>)",
                       numbers({origin(2), origin(1), origin(0)}),
                       numbers({spacing(2), spacing(1), spacing(0)}));
  }

  const char* centre() const { return at_nodes_ ? "Node" : "Cell"; }

  /// The shape of a field, slowest axis first.
  std::string shape() const {
    std::vector<Int> sizes;
    for (int axis = grid_.dimension - 1; axis >= 0; --axis)
      sizes.push_back(nodes(axis) - (at_nodes_ ? 0 : 1));
    return fmt::to_string(fmt::join(sizes, " "));
  }

 private:
  bool has(int axis) const { return axis < grid_.dimension; }
  Int nodes(int axis) const { return has(axis) ? grid_.axes[axis].cells + 1 : 1; }
  double origin(int axis) const { return has(axis) ? grid_.axes[axis].lower : 0; }
  double spacing(int axis) const { return grid_.axes[has(axis) ? axis : 0].spacing(); }
  std::vector<double> positions(int axis) const {
    return has(axis) ? grid_.axes[axis].positions(Location::node, 0, nodes(axis)) : std::vector{0.0};
  }
  static std::string numbers(const std::vector<double>& values) {
    return fmt::format(
        R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="{}">{}</DataItem>)",
        values.size(), fmt::join(values, " "));
  }

  const Grid& grid_;
  bool at_nodes_;
};

std::string xdmf_dataset(const XdmfMesh& mesh, const std::string& file, const std::string& field) {
  return fmt::format(
      R"(<DataItem Format="HDF" NumberType="Float" Precision="8" Dimensions="{}">{}:/{}</DataItem>)",
      mesh.shape(), escaped_markup(file), escaped_markup(field));
}

}  // namespace

std::string xdmf_text(const Problem& problem, const std::vector<SnapshotRecord>& snapshots) {
  const XdmfMesh mesh(problem);
  Names fields = problem.field_names();
  for (const std::string& name : problem.derived_names()) fields.push_back(name);
  const std::string frame = fmt::format("    {}\n    {}\n", mesh.topology(), mesh.geometry());

  std::string text = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="3.0">
 <Domain>
  <Grid Name="solution" GridType="Collection" CollectionType="Temporal">
)";
  for (const SnapshotRecord& snapshot : snapshots) {
    text += fmt::format("   <Grid Name=\"grid\" GridType=\"Uniform\">\n    <Time Value=\"{}\"/>\n{}",
                        snapshot.time, frame);
    for (const std::string& field : fields) {
      text += fmt::format("    <Attribute Name=\"{}\" Center=\"{}\">{}</Attribute>\n", escaped_markup(field),
                          mesh.centre(), xdmf_dataset(mesh, snapshot.file, field));
    }
    text += "   </Grid>\n";
  }
  return text + "  </Grid>\n </Domain>\n</Xdmf>\n";
}

}  // namespace halopde
