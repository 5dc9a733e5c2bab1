# cmake -B build -DOmpcheck_DIR="$(ompcheck cmake-dir)"
# cmake --build build                     builds, and reports the race in field.cpp
# cmake --build build --target ompcheck   fails on it

cmake_minimum_required(VERSION 3.20)
project(diffusion CXX)

find_package(OpenMP REQUIRED)
find_package(Ompcheck REQUIRED)

add_library(field field.cpp)
target_link_libraries(field PRIVATE OpenMP::OpenMP_CXX)

add_executable(app main.cpp)
target_link_libraries(app PRIVATE field)

ompcheck_target(app)
