// A snapshot: a dataset for each field, with the coordinates of its values as dimension scales.
#include "output/snapshots.hpp"

#include <hdf5_hl.h>

#include "core/whole_file.hpp"
#include "output/field_file.hpp"
#include "output/folder.hpp"
#include "output/format.hpp"
#include "output/vector_views.hpp"

namespace halopde {
namespace {

/// The least time between two versions of solution.xdmf, which grows with every snapshot.
double description_pause(std::size_t snapshots) { return 0.2 + 2e-4 * static_cast<double>(snapshots); }

void attach_coordinates(hid_t file, const std::vector<FieldDataset>& datasets, const Grid& grid) {
  const FieldDataset& first = datasets.front();
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const Int count = first.size(axis);
    const hdf5::Handle scale = hdf5::create_dataset(file, axis_names[axis], {static_cast<hsize_t>(count)});
    constexpr Int block = 1 << 16;  // in 1D, all coordinates are as large as a whole field
    for (Int from = 0; from < count; from += block) {
      const Location location = first.field->staggering()[axis];
      hdf5::write_values(scale, from,
                         grid.axes[axis].positions(location, from, std::min(from + block, count)));
    }
    hdf5::checked(H5DSset_scale(scale, axis_names[axis]));
    for (const FieldDataset& dataset : datasets) {
      const auto dimension = static_cast<unsigned>(grid.dimension - 1 - axis);
      hdf5::checked(H5DSattach_scale(hdf5::open_dataset(file, dataset.name), scale, dimension));
    }
  }
}

}  // namespace

Snapshots::Snapshots(const Run& run, std::filesystem::path folder, std::vector<SnapshotRecord> earlier)
    : run_(run), folder_(std::move(folder)), records_(std::move(earlier)) {}

void Snapshots::observe(const Moment& moment) {
  if (moment.is_resumed ? moment.is_final : moment.is_output_time) write(moment.clock);
  if (described_ < records_.size() && moment.elapsed >= next_description_) {
    describe();
    next_description_ = moment.elapsed + description_pause(records_.size());
  }
}

void Snapshots::finish(const Outcome& /*outcome*/) {
  if (described_ < records_.size()) describe();
}

void Snapshots::write(const Clock& clock) {
  if (!run_.checked.output.snapshots || (!records_.empty() && records_.back().step == clock.step)) return;
  const Grid& grid = run_.domain.grid();
  const SnapshotRecord record{clock.step, clock.time, snapshot_files.name(static_cast<Int>(records_.size()))};
  FieldFile file{.path = folder_ / record.file, .compression = run_.checked.output.compression};
  for (const auto& fields : {run_.model.outputs(), run_.model.derived_outputs()}) {
    for (const NamedField& named : fields) {
      file.datasets.push_back(FieldDataset::as_output(named.name, *named.field, grid));
    }
  }
  for (const hsize_t size : file.datasets.front().shape(grid.dimension)) {
    file.annotation_bytes += static_cast<double>(size * sizeof(double)) + 4096;
  }
  file.annotate = [&](hid_t root) {
    hdf5::set_attribute<std::int64_t>(root, "format", file_format);
    hdf5::set_attribute(root, "time", clock.time);
    hdf5::set_attribute(root, "step", clock.step);
    attach_coordinates(root, file.datasets, grid);
    add_vector_views(root, run_.checked.problem->vectors());
  };
  write_field_file(file, run_.domain);
  records_.push_back(record);
}

void Snapshots::describe() {
  run_.ranks().on_root(
      [&] { write_whole_file(folder_ / xdmf_file, xdmf_text(*run_.checked.problem, records_)); });
  described_ = records_.size();
}

}  // namespace halopde
