# SPDX-License-Identifier: GPL-3.0-or-later

# Compiles the targets' sources as one unit for each folder, as most of a small file's time
# goes to library headers. A folder's private names must then differ. A Highway kernel
# includes itself once for each instruction set, so it stays alone.
function(compile_by_folder)
    foreach(target ${ARGN})
        set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
        get_target_property(sources ${target} SOURCES)
        list(FILTER sources INCLUDE REGEX "\\.cc$")
        foreach(source ${sources})
            file(STRINGS ${source} is_kernel REGEX "hwy/foreach_target.h")
            get_filename_component(folder ${source} ABSOLUTE)
            get_filename_component(folder ${folder} DIRECTORY)
            get_filename_component(folder ${folder} NAME)
            if(NOT is_kernel)
                set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
            endif()
        endforeach()
    endforeach()
endfunction()
