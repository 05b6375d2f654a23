// A native baseline: the Laplacian's weights and explicit transport on the sphere, and the memory's bandwidth.
//   g++ -O3 -march=native -fopenmp -I/usr/include/eigen3 native.cpp -o native
//   native weights NODES | native transport NODES STEPS DT | native bandwidth
// Stencils are those of rbf-fd at order 4: 31 nodes in the tangent plane, r^7, and polynomials of degree 4.
#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <omp.h>
#include <string>
#include <utility>
#include <vector>

using Point = Eigen::Vector3d;
using Values = std::vector<double>;
constexpr int STENCIL = 31, DEGREE = 4, SIZE = STENCIL + 15;

struct Matrix {
  std::vector<int> columns;
  Values weights;
};

// Fibonacci nodes in Morton order, so that neighbours are near in memory.
std::vector<Point> sphere(int count) {
  std::vector<std::pair<unsigned, Point>> keyed(count);
  for (int i = 0; i < count; i++) {
    double z = 1 - (2.0 * i + 1) / count, angle = i * M_PI * (3 - std::sqrt(5.0)), radius = std::sqrt(1 - z * z);
    Point point(radius * std::cos(angle), radius * std::sin(angle), z);
    unsigned key = 0;
    for (int axis = 0; axis < 3; axis++)
      for (int bit = 0; bit < 10; bit++) key |= ((unsigned((point[axis] + 1) * 511) >> bit) & 1) << (3 * bit + axis);
    keyed[i] = {key, point};
  }
  std::sort(keyed.begin(), keyed.end(), [](auto &a, auto &b) { return a.first < b.first; });
  std::vector<Point> nodes;
  for (auto &entry : keyed) nodes.push_back(entry.second);
  return nodes;
}

// The nearest nodes of each, from a grid whose cells are a little wider than a stencil's radius.
std::vector<int> neighbours(const std::vector<Point> &nodes) {
  int count = nodes.size();
  double reach = 1.15 * std::sqrt(4.0 * STENCIL / count);
  int side = int(2 / reach) + 3;
  auto cellOf = [&](const Point &p) {
    return (int((p.x() + 1) / reach + 1) * side + int((p.y() + 1) / reach + 1)) * side + int((p.z() + 1) / reach + 1);
  };
  std::vector<int> first(size_t(side) * side * side, -1), next(count), found(size_t(count) * STENCIL);
  for (int i = 0; i < count; i++) next[i] = std::exchange(first[cellOf(nodes[i])], i);
#pragma omp parallel
  {
    std::vector<std::pair<double, int>> near;
#pragma omp for
    for (int i = 0; i < count; i++) {
      near.clear();
      for (int k = 0, home = cellOf(nodes[i]); k < 27; k++)
        for (int j = first[home + ((k / 9 - 1) * side + k / 3 % 3 - 1) * side + k % 3 - 1]; j >= 0; j = next[j])
          if (double gap = (nodes[j] - nodes[i]).squaredNorm(); gap < reach * reach) near.push_back({gap, j});
      std::nth_element(near.begin(), near.begin() + STENCIL - 1, near.end());
      for (int k = 0; k < STENCIL; k++) found[size_t(i) * STENCIL + k] = near[k].second;
    }
  }
  return found;
}

// The Laplacian; or for transport, -velocity . gradient, with the velocity of a turn about the z axis.
Matrix assemble(const std::vector<Point> &nodes, bool isTransport) {
  Matrix matrix{neighbours(nodes), Values(nodes.size() * STENCIL)};
#pragma omp parallel for
  for (size_t i = 0; i < nodes.size(); i++) {
    Point east = nodes[i].unitOrthogonal(), north = nodes[i].cross(east), velocity(-nodes[i].y(), nodes[i].x(), 0);
    Eigen::Array<double, STENCIL, 1> x, y;
    for (int k = 0; k < STENCIL; k++) {
      Point way = nodes[matrix.columns[i * STENCIL + k]] - nodes[i];
      x[k] = way.dot(east), y[k] = way.dot(north);
    }
    double scale = std::sqrt((x * x + y * y).maxCoeff()), a = -velocity.dot(east), b = -velocity.dot(north);
    x /= scale, y /= scale;
    Eigen::Matrix<double, SIZE, SIZE> system = Eigen::Matrix<double, SIZE, SIZE>::Zero();
    Eigen::Matrix<double, SIZE, 1> right = Eigen::Matrix<double, SIZE, 1>::Zero();
    for (int k = 0; k < STENCIL; k++) {
      Eigen::Array<double, STENCIL, 1> squared = (x - x[k]).square() + (y - y[k]).square();
      system.col(k).head<STENCIL>() = squared.sqrt() * squared.cube();
    }
    // Each degree's monomials are those of the last times x, and its last one times y.
    system.col(STENCIL).head<STENCIL>().setOnes();
    for (int degree = 1, column = STENCIL + 1; degree <= DEGREE; degree++)
      for (int k = 0; k <= degree; k++, column++)
        system.col(column).head<STENCIL>() = system.col(column - degree - (k == degree)).head<STENCIL>().array() * (k == degree ? y : x);
    system.bottomLeftCorner<15, STENCIL>() = system.topRightCorner<STENCIL, 15>().transpose();
    Eigen::Array<double, STENCIL, 1> fifth = (x * x + y * y).sqrt() * (x * x + y * y).square();
    if (isTransport) right.head<STENCIL>() = -7 * fifth * (a * x + b * y), right[STENCIL + 1] = a, right[STENCIL + 2] = b;
    else right.head<STENCIL>() = 49 * fifth, right[STENCIL + 3] = right[STENCIL + 5] = 2;
    Eigen::Matrix<double, SIZE, 1> weights = Eigen::PartialPivLU<Eigen::Ref<decltype(system)>>(system).solve(right);
    for (int k = 0; k < STENCIL; k++) matrix.weights[i * STENCIL + k] = weights[k] / (isTransport ? scale : scale * scale);
  }
  return matrix;
}

inline double rowTimes(const Matrix &matrix, size_t row, const Values &u) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < STENCIL; k++) sum += matrix.weights[row * STENCIL + k] * u[matrix.columns[row * STENCIL + k]];
  return sum;
}

// The classical Runge-Kutta method, with each stage's updates in the pass of its product.
void advance(const Matrix &matrix, Values &u, int steps, double dt) {
  Values sum(u.size()), stages[2] = {Values(u.size()), Values(u.size())};
  constexpr double SHARES[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}, NEXT[] = {0.5, 0.5, 1, 0};
#pragma omp parallel
  for (int pass = 0; pass < 4 * steps; pass++) {
    int stage = pass % 4;
    const Values &from = stage == 0 ? u : stages[(stage + 1) % 2];
#pragma omp for schedule(static)
    for (size_t i = 0; i < u.size(); i++) {
      double change = dt * rowTimes(matrix, i, from), total = (stage == 0 ? u[i] : sum[i]) + SHARES[stage] * change;
      if (stage == 3) u[i] = total;
      else sum[i] = total, stages[stage % 2][i] = u[i] + NEXT[stage] * change;
    }
  }
}

// Bytes read per second, from an array too large for the caches.
double bandwidth() {
  Values data(size_t(1) << 26, 1.0);
  double best = 0;
  for (int round = 0; round < 5; round++) {
    double began = omp_get_wtime(), sum = 0;
#pragma omp parallel for simd reduction(+ : sum)
    for (size_t i = 0; i < data.size(); i++) sum += data[i];
    best = std::max(best, 8 * sum / (omp_get_wtime() - began));
  }
  return best;
}

int main(int, char **args) {
  std::string task = args[1];
  if (task == "bandwidth") return printf("{\"bandwidth\": %g}\n", bandwidth()) < 0;
  bool isTransport = task == "transport";
  double began = omp_get_wtime();
  std::vector<Point> nodes = sphere(std::stoi(args[2]));
  Matrix matrix = assemble(nodes, isTransport);
  double ready = omp_get_wtime(), misses = 0, squares = 0, angle = 0;
  auto wave = [&](const Point &p) { return (p.x() * std::cos(angle) + p.y() * std::sin(angle)) * p.z(); };
  Values u;
  for (auto &node : nodes) u.push_back(wave(node));
  if (isTransport) advance(matrix, u, std::stoi(args[3]), std::stod(args[4])), angle = std::stoi(args[3]) * std::stod(args[4]);
  double ended = omp_get_wtime();
  for (size_t i = 0; i < u.size(); i++) {
    double found = isTransport ? u[i] : rowTimes(matrix, i, u) / -6;
    misses += std::pow(found - wave(nodes[i]), 2), squares += std::pow(wave(nodes[i]), 2);
  }
  printf("{\"seconds\": {\"setup\": %g, \"stepping\": %g}, \"error\": %g}\n", ready - began, ended - ready, std::sqrt(misses / squares));
}
