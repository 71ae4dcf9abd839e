foreach(example wsn-minimal wsn-lr-wpan wsn-wifi-aodv wsn-sockets wsn-custom-policy wsn-from-file wsn-energy)
  build_lib_example(
    NAME ${example}
    SOURCE_FILES ${example}.cc
    LIBRARIES_TO_LINK ${libwsn-transport}
  )
endforeach()
