'use client';
import { useState } from 'react';

export function Applause() {
  const [claps, setClaps] = useState(0);
  return <button onClick={() => setClaps(claps + 1)}>Claps: {claps}</button>;
}
