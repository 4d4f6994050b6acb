vars idle free busy
rules
  idle >= 1, free >= 1 -> idle' = idle - 1, free' = free - 1, busy' = busy + 1;
  busy >= 1 -> busy' = busy - 1, free' = free + 1, idle' = idle + 1;
init idle >= 0, free = 1, busy = 0
target busy >= 2
