// Searches the maps in p dimensions whose rows lie on just p + 1 points.
//
// If the rows form groups of masses m_g, the constraint on the map puts the groups at the corners
// of a simplex with squared sides 1 / m_g + 1 / m_h. So a map is just an assignment of rows to
// groups, and its loss comes from placing each column among those corners.
#pragma once

#include <optional>

#include "majorize/homogeneity.hpp"

namespace rca {

// Moves one row at a time, from the groups that `start` suggests, while that lowers the loss.
Fit search_assignments(const Homogeneity& problem, size_t max_sweeps, Points start, Team& team);

// Branch and bound over all assignments, for the absolute loss. `found` is the best known fit.
// Returns the optimum, or nothing if that takes more than `max_work` visits to a table entry.
std::optional<Fit> prove_assignment(const Homogeneity& problem, Fit found, double max_work,
                                    Team& team);

}  // namespace rca
