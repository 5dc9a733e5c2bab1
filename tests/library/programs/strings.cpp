// Strings and streams: private ones and distinct elements are clean, shared ones race.
#include <iomanip>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

int main(int n, char **argv) {
  std::string text(n, 'a');
  std::vector<std::string> names(n + 1);
  std::ostringstream log;
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    std::ostringstream line;
    line << std::setw(3) << i << text;
    std::cout << line.str() << std::stoi(text.substr(i)) << std::endl;
  }
#pragma omp parallel for
  for (int i = 0; i < n; i++) names[i] = std::to_string(i) + "x";
#pragma omp parallel for
  for (int i = 0; i < n; i++) text[i] = 'b';
#pragma omp parallel for
  for (int i = 0; i < n; i++) names[i] = names[i + 1]; // RACE
#pragma omp parallel for
  for (int i = 0; i < n; i++) text += "x"; // RACE
#pragma omp parallel for
  for (int i = 0; i < n; i++) log << i; // RACE
}
