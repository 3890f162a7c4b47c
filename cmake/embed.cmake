# Compiles text files into a target, so that the program needs nothing beside it.
#
# halopde_embed(TARGET FUNCTION file...) defines, in the namespace halopde,
#   const std::map<std::string, std::string_view>& FUNCTION();
# which maps each file's name to its text. The target declares the function in a header of its own.
if(CMAKE_SCRIPT_MODE_FILE)
  set(code "#include <map>\n#include <string>\n#include <string_view>\nnamespace halopde {\n")
  string(APPEND code "const std::map<std::string, std::string_view>& ${function}() {\n"
                     "  static const std::map<std::string, std::string_view> files{\n")
  foreach(path IN LISTS files)
    file(READ "${path}" text)
    get_filename_component(name "${path}" NAME)
    string(APPEND code "{\"${name}\", R\"halopde_embed(${text})halopde_embed\"},\n")
  endforeach()
  file(WRITE "${output}" "${code}};\n  return files;\n}\n}\n")
  return()
endif()

function(halopde_embed target function)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_FILE})
  string(REPLACE ";" "$<SEMICOLON>" files "${ARGN}")
  add_custom_command(OUTPUT ${output} DEPENDS ${ARGN} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -Dfunction=${function} -Doutput=${output} -Dfiles=${files} -P ${script})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                                                   COMPILE_OPTIONS -Wno-overlength-strings)
endfunction()
