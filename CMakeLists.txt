cmake_minimum_required(VERSION 3.18)
if(NOT DEFINED ENV{MACOSX_DEPLOYMENT_TARGET})
  set(CMAKE_OSX_DEPLOYMENT_TARGET 10.15 CACHE STRING "The oldest macOS")
endif()
project(pyfastball LANGUAGES CXX)

option(FASTBALL_WERROR "Treat compiler warnings as errors" OFF)

find_package(Threads REQUIRED)
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB binding CONFIGURE_DEPENDS cpp/binding/*.cpp)
file(GLOB kernels CONFIGURE_DEPENDS cpp/fastball/kernels/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${binding} ${kernels})

# Each file of the binding pays for pybind11, so with few cores they are quicker as one.
cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
if(cores LESS 4)
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${binding} PROPERTIES UNITY_GROUP binding)
endif()

target_compile_features(_core PRIVATE cxx_std_17)
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE Threads::Threads)
if(MSVC)
  # The binding has more sections than an object file holds by default. NO_EXTRAS drops this flag.
  target_compile_options(_core PRIVATE /bigobj)
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC does not align the Windows stack for the wide vectors that it keeps there.
  target_compile_options(_core PRIVATE -Wa,-muse-unaligned-vector-move)
endif()
if(FASTBALL_WERROR)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow -Wconversion -Werror)
endif()

install(TARGETS _core DESTINATION pyfastball)
