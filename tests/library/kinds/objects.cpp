// Exceptions, streams, and buffers that change their owners.
#include <algorithm>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <memory>
#include <sstream>
#include <string>
#include <vector>
int count;
std::string copy;
void risky(int), safe(int) noexcept, reorder(std::vector<std::vector<int>> &);

void failed_open() {
#pragma omp parallel for // finding
  for (int i = 0; i < 64; i++) try {
    std::ifstream in;
    in.exceptions(std::ios::failbit);
    in.open("part");
  } catch (...) { count++; }
}
void foreign_throw() {
#pragma omp parallel for // finding
  for (int i = 0; i < 64; i++) try { risky(i); } catch (...) { count++; }
}
void nothing_throws() {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) try { safe(i); std::printf("%d", i); } catch (...) { count++; }
}
void text_beside_output(std::stringstream &stream) {
#pragma omp parallel sections // race
  {
    stream << 1;
#pragma omp section
    copy = stream.str();
  }
}
void own_streams(std::vector<std::string> &texts) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) { std::ostringstream out; out << i; texts[i] = out.str(); }
}
void streams_in_an_array(std::ofstream *files) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) files[i] << i;
}
void redirect(std::ofstream &file) { std::clog.rdbuf(file.rdbuf()); }
void redirected() {
#pragma omp parallel // race
  std::clog << 1;
}
void not_redirected() {
#pragma omp parallel
  std::cout << 1;
}
void swapped_vectors(std::vector<int> &now, std::vector<int> &next, int steps) {
  const int *in = now.data();
  for (int t = 0; t < steps; t++) {
#pragma omp parallel for // finding
    for (int i = 0; i < 63; i++) next[i] = in[i + 1];
    now.swap(next);
  }
}
void swapped_in_time(std::vector<int> &now, std::vector<int> &next, int steps) {
  for (int t = 0; t < steps; t++) {
    const int *in = now.data();
#pragma omp parallel for
    for (int i = 0; i < 63; i++) next[i] = in[i + 1];
    now.swap(next);
  }
}
void swapped_rows(int pivot) {
  std::vector<std::vector<int>> m(64, std::vector<int>(64));
  const int *top = m[0].data();
  std::swap(m[0], m[pivot]);
#pragma omp parallel for // finding
  for (int i = 1; i < 64; i++) m[i][0] -= top[0];
}
void reordered_out_of_sight(std::vector<std::vector<int>> &m) {
  const int *top = m[0].data();
  reorder(m);
#pragma omp parallel for // finding
  for (int i = 1; i < 64; i++) m[i][0] -= top[0];
}
void swapped_owners(std::unique_ptr<int[]> &now, std::unique_ptr<int[]> &next, int steps) {
  const int *in = now.get();
  for (int t = 0; t < steps; t++) {
#pragma omp parallel for // finding
    for (int i = 0; i < 63; i++) next[i] = in[i + 1];
    std::swap(now, next);
  }
}
void moved_string() {
  std::string from(64, 'x');
  const char *in = from.data();
  std::string to = std::move(from);
#pragma omp parallel for // finding
  for (int i = 0; i < 63; i++) to[i] = in[i + 1];
}
void swapped_between_barriers(std::vector<int> &now, std::vector<int> &next, int steps) {
#pragma omp parallel // finding
  {
    const int *in = now.data();
#pragma omp barrier
    for (int t = 0; t < steps; t++) {
#pragma omp for
      for (int i = 0; i < 63; i++) next[i] = in[i + 1];
#pragma omp single
      now.swap(next);
    }
  }
}
struct Board { int cells[64][8], unwanted; };
void value_beside_the_range(Board &board) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) {
    if (i == 5) board.unwanted = 1;
    else (void)std::remove(board.cells[i], board.cells[i] + 8, board.unwanted);
  }
}
void sorted_rows(Board &board) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) (void)std::remove(board.cells[i], board.cells[i] + 8, board.unwanted);
}
void thrown_address() {
#pragma omp parallel for // finding
  for (int i = 0; i < 64; i++) try { throw &count; } catch (int *target) { ++*target; }
}
struct Fault { int index; };
void second_exception(int *out) {
#pragma omp parallel for // finding
  for (int i = 0; i < 64; i++) {
    try { throw Fault{0}; } catch (Fault &fault) { fault.index = i; }
    try { throw Fault{0}; } catch (Fault &fault) { out[fault.index]++; }
  }
}
