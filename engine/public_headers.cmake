# The public API: the only engine headers that are installed. Every other one is internal.
set(qroof_public_headers
  core/base/errors core/base/types core/base/version
  core/kernels/eigen core/kernels/kernels core/kernels/team
  core/host/arguments core/host/direct_problem core/host/plugin core/host/registry
  core/roof/convex_sum core/roof/decomposition core/roof/low_rank core/roof/proof
  core/roof/random core/roof/reduction core/roof/solve core/roof/spectrum core/roof/status
  core/roof/verify
  states/closed_forms states/families states/steps states/subsystems states/thermal
  io/files/encoding io/files/files io/files/npz io/states/state_file
  io/results/result_file io/results/verify
  pipeline/run
  authoring/check authoring/scaffold)

# Released include paths, each with the header that it now stands for.
set(qroof_released_paths
  host/errors=core/base/errors host/types=core/base/types host/version=core/base/version
  kernels/eigen=core/kernels/eigen kernels/kernels=core/kernels/kernels
  kernels/team=core/kernels/team
  host/arguments=core/host/arguments host/direct_problem=core/host/direct_problem
  host/plugin=core/host/plugin host/registry=core/host/registry
  roof/convex_sum=core/roof/convex_sum roof/decomposition=core/roof/decomposition
  roof/solve=core/roof/solve states/low_rank=core/roof/low_rank states/random=core/roof/random
  states/spectrum=core/roof/spectrum)
foreach(folder formats files)
  foreach(header files/encoding files/files files/npz states/state_file results/result_file
                 results/verify)
    cmake_path(GET header FILENAME name)
    list(APPEND qroof_released_paths ${folder}/${name}=io/${header})
  endforeach()
endforeach()

# The build tree shows a program the same headers as an install tree.
set(tree ${PROJECT_BINARY_DIR}/include/qroof/engine)
foreach(header IN LISTS qroof_public_headers)
  cmake_path(GET header PARENT_PATH folder)
  file(MAKE_DIRECTORY ${tree}/${folder})
  file(CREATE_LINK ${CMAKE_CURRENT_LIST_DIR}/${header}.hpp ${tree}/${header}.hpp SYMBOLIC)
  install(FILES ${header}.hpp DESTINATION include/qroof/engine/${folder})
endforeach()
foreach(pair IN LISTS qroof_released_paths)
  string(REGEX MATCH "(.*)/(.*)=(.*)" matched ${pair})
  set(forwarder ${tree}/${CMAKE_MATCH_1}/${CMAKE_MATCH_2}.hpp)
  install(FILES ${forwarder} DESTINATION include/qroof/engine/${CMAKE_MATCH_1})
  file(CONFIGURE OUTPUT ${forwarder}
       CONTENT "#pragma once\n\n#include \"engine/${CMAKE_MATCH_3}.hpp\"\n")
endforeach()
