"""What is asked: ports, antenna, region and drive. Nothing here compiles or plots."""
