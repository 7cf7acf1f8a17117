"""Part IV: the juvenile-adult blue crab model of Xu and others (2020), with the survey."""
