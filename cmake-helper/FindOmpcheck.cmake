# For projects that put this folder on CMAKE_MODULE_PATH.

find_package(Ompcheck CONFIG QUIET NO_DEFAULT_PATH PATHS "${CMAKE_CURRENT_LIST_DIR}")
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Ompcheck CONFIG_MODE HANDLE_VERSION_RANGE)
