#include "factor/deflated_table.hpp"

#include "factor/sparse_table.hpp"

namespace rca {
namespace {

using Eigen::VectorXd;

class DeflatedTable final : public SignProblem {
 public:
  DeflatedTable(CsrView<double> table, MatrixView<double> left, MatrixView<double> right,
                Team& team)
      : table_(table),
        team_(team),
        left_(left.data, left.rows, left.columns),
        right_(right.data, right.rows, right.columns) {}

  size_t rows() const override { return table_.columns; }

  VectorXd combine_rows(const VectorXd& u) const override {
    VectorXd out(table_.rows);
    SparseTable(table_, team_).times({u.data(), table_.columns, 1}, out.data());
    return out - left_ * (right_.transpose() * u);
  }

  VectorXd combine_columns(const VectorXd& v) const override {
    VectorXd out(table_.columns);
    SparseTable(table_, team_).transposed_times({v.data(), table_.rows, 1}, out.data());
    return out - right_ * (left_.transpose() * v);
  }

 private:
  const CsrView<double> table_;
  Team& team_;
  const Eigen::Map<const Block> left_, right_;
};

}  // namespace

Signs search_deflated(CsrView<double> table, MatrixView<double> left, MatrixView<double> right,
                      const SignStarts& starts, Deadline deadline, Team& team) {
  return criss_cross(DeflatedTable(table, left, right, team), starts, deadline, team);
}

}  // namespace rca
