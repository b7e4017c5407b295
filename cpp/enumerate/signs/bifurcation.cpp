#include "enumerate/signs/bifurcation.hpp"

#include <algorithm>
#include <cmath>

#include "enumerate/lanes/signed_sums.hpp"
#include "enumerate/signs/criss_cross.hpp"
#include "support/dispatch.hpp"
#include "support/random.hpp"

namespace rca {
namespace {

// The strengths of the two forces. Runs take these pairs in turn: the first suits random matrices,
// and the last suits tables with a strong pattern.
struct Forces {
  float push, pull;
};
constexpr Forces kForces[] = {{1.4f, 1.6f}, {0.7f, 0.75f}, {0.5f, 1.0f}};

constexpr size_t kRunsPerRound = 6, kFirstSteps = 16, kGrowth = 4, kMaxStepsPerSign = 16;
constexpr size_t kStepsPerDamping = 8, kMaxFinishingSteps = 200;
constexpr double kWorkPerParticle = 100, kSameNorm = 1e-6;
// What a sign has gained, in multiples of its new value: when first set, and when flipped.
constexpr float kChangeFromZero = 1, kChangeOfFlip = 2;

struct RunEnd {
  double norm = -1;
  Signs signs;
  double work = 0, first_pass_work = 0;
};

class BifurcationRun {
 public:
  BifurcationRun(const Couplings& couplings, Random random, Team& team)
      : couplings_(couplings), team_(team) {
    for (const size_t side : {kRowSide, kColumnSide}) randomize(side, random);
    for (const size_t side : {kRowSide, kColumnSide})
      update_fields(side, couplings.n_lines(side), kChangeFromZero);
    first_pass_work_ = work_;
  }

  void simulate(Forces forces, size_t n_steps, Deadline deadline) {
    const BifurcationKernels& kernels = active_kernels<BifurcationKernels>();
    for (size_t step = 0; step < n_steps && !deadline.has_passed(); ++step)
      for (const size_t side : {kRowSide, kColumnSide}) {
        Side& own = sides_[side];
        if (step % kStepsPerDamping == 0) update_damping(own);
        Particles particles;
        particles.length = own.signs.size();
        particles.fields = own.fields.data();
        particles.gains = own.gains.data();
        particles.positions = own.positions.data();
        particles.speeds = own.speeds.data();
        particles.signs = own.signs.data();
        const float pull = forces.pull * (n_steps - step) / n_steps;
        const float push = forces.push * own.damping;
        update_fields(side, kernels.advance(particles, push, pull, own.flipped.data()),
                      kChangeOfFlip);
        work_ += kWorkPerParticle * particles.length;
      }
  }

  // Gives each side in turn the signs of its fields, until none changes.
  void finish_by_criss_cross(Deadline deadline) {
    for (size_t step = 0; step < kMaxFinishingSteps && !deadline.has_passed(); ++step) {
      Side& own = sides_[step % 2];
      size_t count = 0;
      for (size_t i = 0; i < own.signs.size(); ++i) {
        if (own.fields[i] * own.signs[i] >= 0) continue;
        own.signs[i] = -own.signs[i];
        own.flipped[count] = i;
        ++count;
      }
      if (count == 0 && step > 0) return;
      update_fields(step % 2, count, kChangeOfFlip);
      work_ += kWorkPerParticle * own.signs.size();
    }
  }

  RunEnd end(size_t side) const {
    const float* const signs = sides_[side].signs.data();
    return {one_norm(sides_[1 - side].fields), Signs(signs, signs + couplings_.n_lines(side)),
            work_, first_pass_work_};
  }

 private:
  // A gain is one over the length of a particle's line. The particles that only fill the last tile
  // have no gain and no speed, so they never flip.
  struct Side {
    AlignedVector<float> fields, gains, positions, speeds, signs, factors;
    std::vector<uint32_t> flipped;
    double total_length = 0;
    float damping = 1;
  };

  static double one_norm(const AlignedVector<float>& fields) {
    double sums[4] = {};
    for (size_t i = 0; i < fields.size(); i += 4)
      for (size_t k = 0; k < 4; ++k) sums[k] += std::abs(fields[i + k]);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  // Scales the push down when the fields are large. On a matrix with a strong pattern, they would
  // otherwise fix all signs in the first steps.
  static void update_damping(Side& own) {
    own.damping = own.total_length / std::max(one_norm(own.fields), own.total_length / 4 + 1e-30);
  }

  void randomize(size_t side, Random& random) {
    const std::vector<double>& lengths = couplings_.line_lengths(side);
    const AlignedVector<float> zeros(in_whole_tiles(lengths.size()));
    Side& own = sides_[side];
    for (auto* values :
         {&own.fields, &own.gains, &own.positions, &own.speeds, &own.signs, &own.factors})
      *values = zeros;
    own.flipped.resize(zeros.size());
    std::fill(own.signs.begin(), own.signs.end(), 1.0f);
    for (size_t i = 0; i < lengths.size(); ++i) {
      own.gains[i] = lengths[i] > 1e-30 ? 1 / lengths[i] : 0;
      own.total_length += lengths[i];
      own.positions[i] = (random.uniform() - 0.5) / 5;
      own.speeds[i] = (random.uniform() - 0.5) / 5;
      own.signs[i] = own.positions[i] < 0 ? -1 : 1;
      own.flipped[i] = i;
    }
  }

  // Updates the other side's fields, after the first `count` lines in `flipped` have each gained
  // `change` times their sign.
  void update_fields(size_t side, size_t count, float change) {
    Side& own = sides_[side];
    for (size_t k = 0; k < count; ++k) own.factors[k] = change * own.signs[own.flipped[k]];
    team_.check();
    work_ += couplings_.add_lines(side, {own.flipped.data(), own.factors.data(), count},
                                  sides_[1 - side].fields.data());
  }

  const Couplings& couplings_;
  Team& team_;
  Side sides_[2];
  double work_ = 0, first_pass_work_ = 0;
};

}  // namespace

Signs bifurcate(const Couplings& couplings, size_t side, uint64_t seed, BifurcationLimits limits,
                Team& team) {
  const Deadline deadline(limits.seconds);
  const size_t most_steps =
      kMaxStepsPerSign * std::min(couplings.n_lines(kRowSide), couplings.n_lines(kColumnSide));
  RunEnd best;
  size_t n_steps = kFirstSteps, n_agreeing = 0;
  double work = 0;
  team.expect(1);
  for (size_t round = 0; n_agreeing < limits.n_agreeing; ++round) {
    const double start = deadline.elapsed();
    std::vector<RunEnd> ends(kRunsPerRound);
    team.run(kRunsPerRound, [&](size_t index, size_t) {
      if ((round > 0 || index > 0) && deadline.has_passed()) return;
      BifurcationRun run(couplings, Random(seed, round * kRunsPerRound + index), team);
      run.simulate(kForces[index % std::size(kForces)], n_steps, deadline);
      run.finish_by_criss_cross(deadline);
      ends[index] = run.end(side);
    });
    const double max_work = std::max(limits.max_work, limits.n_passes * ends[0].first_pass_work);
    double round_work = 0;
    for (RunEnd& end : ends) {
      round_work += end.work;
      if (end.norm > best.norm * (1 + kSameNorm)) n_agreeing = 0;
      if (end.norm >= best.norm * (1 - kSameNorm)) ++n_agreeing;
      if (end.norm > best.norm) best = std::move(end);
    }
    work += round_work;
    // Long runs do best, so the last round takes all that is left.
    const double now = deadline.elapsed();
    const double room = std::min((max_work - work) / round_work,
                                 (limits.seconds - now) / std::max(now - start, 1e-6));
    if (!(room >= 0.5)) break;
    const double growth = room < kGrowth * (1 + kGrowth / 2) ? room : kGrowth;
    n_steps = std::max<double>(std::min<double>(n_steps * growth, most_steps), kFirstSteps);
  }
  return best.signs;
}

SignedNorm bifurcate_rows(MatrixView<int64_t> matrix, uint64_t seed, BifurcationLimits limits,
                          Team& team) {
  const Deadline deadline(limits.seconds);
  const Signs rough = bifurcate(DenseCouplings(matrix), kRowSide, seed, limits, team);
  const std::vector<double> reals(matrix.row(0), matrix.row(matrix.rows));
  const DenseSignProblem problem({reals.data(), matrix.rows, matrix.columns});
  const Signs signs = criss_cross(problem, {{rough}, /*n_random=*/0, seed}, deadline, team);
  return {norm_under(matrix, signs), signs};
}

}  // namespace rca
