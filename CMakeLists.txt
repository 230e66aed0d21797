cmake_minimum_required(VERSION 3.18)
project(pyfastball LANGUAGES CXX)

option(FASTBALL_WERROR "Treat compiler warnings as errors" OFF)

find_package(Threads REQUIRED)
set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS cpp/binding/module.cpp)
target_compile_features(_core PRIVATE cxx_std_17)
target_include_directories(_core PRIVATE cpp)
target_link_libraries(_core PRIVATE Threads::Threads)
if(FASTBALL_WERROR)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow -Wconversion -Werror)
endif()

install(TARGETS _core DESTINATION pyfastball)
