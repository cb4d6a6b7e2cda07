# Sets the type of each buffer stop in a list of ids, whether it has one already or not.
DELETE { ?stop rail:type ?old }
INSERT { ?stop rail:type ?new }
WHERE {
  VALUES (?id ?new) {
    ("bs_platform2" "brakingBufferStop")
    ("bs_siding" "fixedBufferStop")
  }
  ?stop rail:id ?id ; a rail:BufferStop .
  OPTIONAL { ?stop rail:type ?old }
}
