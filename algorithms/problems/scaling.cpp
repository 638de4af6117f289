#include "wsnsim/algorithms/problems/scaling.hpp"

#include <cmath>

#include <fmt/format.h>

#include "wsnsim/sim/core/logging.hpp"

namespace wsnsim::problems {
namespace {

bool is_set(const Parameters& parameters, const char* key) {
  return parameters.has(key) && parameters.flag(key);
}

// Exact for a feature that is constant.
Vector feature_means(const Matrix& features) {
  return features.col(0) + (features.colwise() - features.col(0)).rowwise().mean();
}

Vector inverse_deviations(const Matrix& features, const Vector& means) {
  const Vector squares = (features.colwise() - means).rowwise().squaredNorm() / features.cols();
  return squares.unaryExpr([](double square) { return 1 / std::sqrt(positive_or_one(square)); });
}

// Of A'A, once the columns are shifted and scaled. Directions that no scaling would lift do not
// count. For large data only the diagonal is looked at.
double condition_number(const Matrix& features, const Vector& means, const Vector& factors) {
  constexpr Index kMostFeatures = 200;
  const Matrix scaled = factors.asDiagonal() * (features.colwise() - means);
  const Vector diagonal = scaled.rowwise().squaredNorm();
  const double shortest = (diagonal.array() > 0).select(diagonal, kInfinity).minCoeff();
  if (features.rows() > std::min(kMostFeatures, features.cols()))
    return diagonal.maxCoeff() / shortest;
  const Vector spectrum = eigenvalues(scaled * scaled.transpose());
  const double noise = std::min(shortest / 2, 1e-14 * spectrum.maxCoeff());
  const double least = (spectrum.array() > noise).select(spectrum, kInfinity).minCoeff();
  // The columns' own lengths still tell where rounding has hidden the small eigenvalues.
  return std::max(spectrum.maxCoeff() / least, diagonal.maxCoeff() / shortest);
}

void warn_of_conditioning(const Matrix& features, bool standardizes, bool has_offset) {
  constexpr double kSlow = 1000, kWorthwhile = 10;
  const Vector zero = Vector::Zero(features.rows());
  const Vector means = feature_means(features);
  const double centred = condition_number(features, means, inverse_deviations(features, means));
  const double scaled =
      has_offset ? centred : condition_number(features, zero, inverse_deviations(features, zero));
  double now = scaled;
  if (!standardizes) {
    Matrix whole = Matrix::Ones(features.rows() + (has_offset ? 1 : 0), features.cols());
    whole.topRows(features.rows()) = features;
    now = condition_number(whole, Vector::Zero(whole.rows()), Vector::Ones(whole.rows()));
  }
  const bool would_help = now > kSlow && now > kWorthwhile * std::min(scaled, centred);
  if (!would_help) return;
  std::string remedies;
  if (!standardizes && now > 2 * scaled)
    remedies = fmt::format("standardize = true makes it {:.3g}", scaled);
  if (scaled > 2 * centred) {
    const char* const alone = standardizes ? "" : "standardize = true with ";
    remedies += fmt::format("{}intercept = true, a constant in the model, makes it {:.3g}",
                            remedies.empty() ? alone : ", and adding ", centred);
  }
  warn_once(
      fmt::format("problem: the columns need scaling, or convergence will be slow. A'A has the "
                  "condition number {:.3g}; {}",
                  now, remedies),
      "conditioning");
}

}  // namespace

std::vector<Parameter> scaling_keys(Offset offset) {
  std::vector keys{Parameter::flag("standardize", "give the features of a file the same scale")};
  if (offset == Offset::intercept_key)
    keys.push_back(
        Parameter::flag("intercept", "add a constant to the model, as the last entry of x"));
  return keys;
}

Scaling::Scaling(const Samples& samples, const Parameters& parameters, Response response,
                 Offset offset)
    : adds_ones_(is_set(parameters, "intercept")) {
  const Matrix& features = samples.features;
  const bool standardizes = is_set(parameters, "standardize");
  const bool has_offset = adds_ones_ || offset == Offset::own_subtracted;
  for (Index feature = 0; adds_ones_ && features.cols() > 1 && feature < features.rows();
       ++feature) {
    if (features(feature, 0) == 0 || (features.row(feature).array() != features(feature, 0)).any())
      continue;
    throw ParameterError(
        "intercept",
        fmt::format("feature {} is a constant already; leave it out with `ignore`", feature + 1));
  }
  warn_of_conditioning(features, standardizes, has_offset);
  // Once all is centred, least squares has no use for the constant, so l1 cannot shrink it.
  const bool is_shrunk =
      response == Response::number && parameters.has("l1") && parameters.real("l1") > 0;
  if (!standardizes && !(adds_ones_ && is_shrunk)) return;
  means_ = has_offset ? feature_means(features) : Vector::Zero(features.rows());
  units_ = std::make_shared<const Units>(Units{
      .factors =
          standardizes ? inverse_deviations(features, means_) : Vector::Ones(features.rows()),
      .offset_weights = offset == Offset::own_subtracted ? means_ : Vector(-means_),
      .offset_shift = adds_ones_ && response == Response::number ? samples.response.mean() : 0});
}

Samples Scaling::apply(Samples samples) const {
  if (samples.held_out)
    samples.held_out = std::make_shared<const Samples>(apply(*samples.held_out));
  Matrix& features = samples.features;
  if (units_) {
    features = units_->factors.asDiagonal() * (features.colwise() - means_);
    samples.response.array() -= units_->offset_shift;
    samples.units = units_;
  }
  if (adds_ones_)
    features.conservativeResizeLike(Matrix::Ones(features.rows() + 1, features.cols()));
  return samples;
}

}  // namespace wsnsim::problems
