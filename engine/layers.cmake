set(qroof_engine_definitions EIGEN_MAX_ALIGN_BYTES=64 QROOF_LINKS_ENGINE)

# qroof_layer(TARGET LIBRARY [FOLDER...]) makes the sources of the calling folder, and of the further
# FOLDERs, a layer of LIBRARY. They are compiled as one unit, since parsing Eigen costs more than
# most of them do.
#
# A layer's include path holds links to its own folder and to the layers declared before it, and not
# the source tree. So an include that points upwards does not compile.
function(qroof_layer target library)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set_property(GLOBAL APPEND PROPERTY qroof_layer_folders ${folder})
  get_property(visible GLOBAL PROPERTY qroof_layer_folders)
  set(view ${PROJECT_BINARY_DIR}/layers/${target})
  foreach(each IN LISTS visible)
    cmake_path(GET each PARENT_PATH parent)
    file(MAKE_DIRECTORY ${view}/${parent})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${each} ${view}/${each} SYMBOLIC)
  endforeach()

  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp ${patterns})
  add_library(${target} OBJECT ${sources})
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PRIVATE ${view})
  target_compile_definitions(${target} PRIVATE ${qroof_engine_definitions})
  target_link_libraries(${target} PRIVATE qroof_sdk qroof_tuning fmt::fmt Threads::Threads)
  target_link_libraries(${library} PRIVATE ${target})
endfunction()
