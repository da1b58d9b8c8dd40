'use client';
import { useNavigation } from 'flightpack/navigation';

export function Progress() {
  const { pending } = useNavigation();
  return <div className="progress" data-pending={pending} />;
}
