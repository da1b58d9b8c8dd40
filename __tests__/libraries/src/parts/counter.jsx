'use client';
import { useState } from 'react';

export function Counter({ as: Button = 'button', ...props }) {
  const [clicks, setClicks] = useState(0);
  return (
    <Button id="try" onClick={() => setClicks(clicks + 1)} {...props}>
      {`${clicks} clicks`}
    </Button>
  );
}
