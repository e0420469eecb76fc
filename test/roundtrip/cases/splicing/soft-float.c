int func0(int n) {
  float volts = n * 0.75f;
  return volts > 1.5f && volts < 7.0f ? (int)(volts * 100.0f) : -1;
}
