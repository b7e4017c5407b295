#include <Eigen/Core>

#include "bindings/common.hpp"
#include "support/blocks.hpp"
#include "support/targets.hpp"

PYBIND11_MODULE(_core, module) {
  module.attr("version") = ROBUSTCA_VERSION;
  module.attr("compiler") = ROBUSTCA_COMPILER;
  module.attr("eigen_version") = std::to_string(EIGEN_WORLD_VERSION) + "." +
                                 std::to_string(EIGEN_MAJOR_VERSION) + "." +
                                 std::to_string(EIGEN_MINOR_VERSION);
  module.def("available_targets", rca::available_targets);
  module.def("active_target", rca::active_target_name);
  module.def("set_target", rca::set_target);
  rca::bind_enumerate(module);
  rca::bind_allocation(module);
  rca::bind_splits(module);
  rca::bind_stacks(module);
  rca::bind_median(module);
  rca::bind_majorize(module);
  rca::bind_tree(module);
  rca::bind_factor(module);
  rca::bind_graph(module);
  rca::bind_tree_homogeneity(module);
  rca::bind_homogeneity(module);
  rca::bind_cluster(module);
  rca::bind_robust(module);
  rca::bind_text(module);
  module.def("row_blocks", [](const rca::CsrArrays<double>& table) {
    return rca::to_array(rca::row_blocks(rca::csr_view(table, true)));
  });
}
